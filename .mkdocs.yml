# The manual as a site: mkdocs build -f .mkdocs.yml
site_name: replacement-core
site_description: When should this equipment be replaced, and what does that save?
site_dir: .site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  /tools/*.py
  __pycache__/
not_in_nav: /examples/
watch: [replacement_core, plugins]

nav:
  - Home: index.md
  - I have records:
      - decide.md
      - records.md
      - evidence.md
      - questions.md
      - fleets.md
  - I want to add a policy:
      - tutorial.md
      - plugins.md
  - I am writing a program:
      - programs.md
  - Reference:
      - models.md
      - reference/lifetimes.md
      - reference/commands.md
      - reference/scenarios.md
      - reference/results.md
      - reference/records.md
      - reference/fitting.md
      - reference/fleets.md
      - reference/plugins.md
      - Python API:
          - Models and results: reference/api/models.md
          - Lifetimes: reference/api/lifetimes.md
          - Fitting: reference/api/fitting.md
          - Studies, plots and reports: reference/api/studies.md
          - Fleets: reference/api/fleets.md
          - Writing a plugin: reference/api/plugins.md
  - The project:
      - published-results.md
      - benchmarks.md
      - architecture.md
      - numerics.md
      - contributing.md

theme:
  name: material
  font: false  # the site asks nothing of the internet
  icon:
    logo: material/autorenew
  features: [navigation.footer, navigation.tabs, search.highlight, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [tools/style.css]

hooks: [docs/tools/generated.py, docs/tools/mathml.py]

markdown_extensions:
  - md_in_html
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.details
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/tools/attrs_classes.py]
            docstring_section_style: list
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            filters: ["!^_"]
            heading_level: 3
            inherited_members: [rows, chosen, measures, requirement_cost]  # of private bases
            line_length: 90
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            show_symbol_type_heading: true
