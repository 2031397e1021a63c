"""`replacement schema`"""

import click

from replacement_core.cli.output import echo_json
from replacement_core.scenario.schemas import schema


@click.command("schema")
@click.argument("model", required=False)
@click.option("--json", is_flag=True, expose_value=False, help="Print a refusal as JSON too.")
def command(model: str | None) -> None:
    """Print the JSON Schema of a model's scenarios, or of any scenario."""
    echo_json(schema(model))
