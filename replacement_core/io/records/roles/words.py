"""The words that headers and status cells use. Accents and case do not count."""

from replacement_core.io.headers import vocabulary
from replacement_core.units import SPELLINGS

# In headers.

UNIT = frozenset(SPELLINGS)
PLURAL_UNIT = frozenset(w for w, unit in SPELLINGS.items() if w not in (unit[:-1], "d", "y", "yr"))
LIFE = vocabulary("age ages life lives lifetime lifetimes lifespan ttf runtime survival")
AGE = LIFE | vocabulary("time times duration t mileage distance odometer usage")
METER = vocabulary("odometer odo mileage meter reading clock smu hourmeter")
LINK = vocabulary("in at of to or the on per")
DATE = vocabulary("date dates datetime timestamp datum fecha")
START = vocabulary("start started begin beginning initial")
INSTALL = vocabulary("install installed installation commissioned commissioning fitted")
REMOVAL = vocabulary(
    "removed removal end ended stop out failure failed fail replaced replacement retired",
    "decommissioned event",
)
RETIREMENT = vocabulary("removed removal retired retirement decommissioned scrapped disposal sold")
RENEWAL = vocabulary("replaced replacement renewed renewal")
OBSERVATION = vocabulary("entry observation observed monitoring monitored")
COUNT = vocabulary("count counts quantity qty frequency freq pcs pieces")
FOREIGN_COUNT = vocabulary(
    "anzahl menge stück stückzahl häufigkeit nombre quantité effectif qté cantidad frecuencia",
    "unidades quantidade qtd qtde frequência quantità frequenza aantal antal antall liczba ilość",
    "počet množství darab darabszám määrä lukumäärä kpl adet miktar jumlah cantitate πλήθος",
    "количество кол кількість 数量 件数 台数 個数 个数 度数 수량 개수",
)
NUMBER = vocabulary("n number num units")
TALLY = COUNT | NUMBER | vocabulary("no items total")
FAILURES = vocabulary("failed failures fails failure events deaths cracked")
SUSPENSIONS = vocabulary("suspended suspensions censored survivors survived running")
INSPECTED = vocabulary("inspected tested examined checked")
STATUS_HINT = vocabulary(
    "status state event mode cause reason censored suspended failed",
    "zustand ausfall ausgefallen ereignis zensiert état statut panne défaillance censure estado",
    "fallo falla falha avería stato guasto toestand storing stan awaria stav porucha tila durum",
    "статус состояние отказ 状态 状態 故障 상태",
)
EQUIPMENT = vocabulary(
    "asset equipment equip eq machine unit vehicle truck bus train loco aircraft ship engine motor",
    "pump compressor turbine generator transformer fan valve conveyor crane robot system device",
    "floc funcloc func equnr tag serial sn vin anlage maschine équipement equipo máquina",
)
PART = vocabulary("part component position item subsystem assembly side bauteil pièce")
THING = EQUIPMENT | PART | vocabulary("bearing belt seal tyre tire gearbox switch breaker cable")
IDENTIFIER = vocabulary("id no nr number num name code ref index row rownames key loc location")
WORK_ORDER = vocabulary("order wo workorder wonumber ticket job notification auftrag")
GROUP = vocabulary(
    "site plant location area region line station building org organisation organization owner",
    "make maker manufacturer brand vendor supplier model size material batch lot group fleet",
    "id tag name serial asset equipment machine component part position side shift",
)
OTHER_TIME = vocabulary(
    "downtime down outage repair repairs mttr labour labor man lead response delivery",
    "design rated expected remaining warranty",
)
OTHER_THING = vocabulary(
    "oil grease lubricant lube coolant fluid fuel sample operator driver technician owner",
    "customer order ticket building software firmware",
)
# Numbers under these are neither ages nor counts.
EXPLAINED = (
    GROUP
    | THING
    | IDENTIFIER
    | WORK_ORDER
    | OTHER_TIME
    | vocabulary(
        "cost price value spend load temp temperature speed rpm pressure flow voltage current",
        "power kw kv stress humidity vibration weight length width depth diameter rating level",
        "class category type zone bay priority criticality score grade rank year month week day",
        "technician crew operator note notes remarks comment description text x y",
    )
)

# In the cells of a status column.

FAILED = vocabulary(
    "f fail failed failure event broken dead died death uncensored exact",
    "corrective cm breakdown unplanned unscheduled",
)
PREVENTIVE = vocabulary("preventive preventative pm planned scheduled")
SUSPENDED = vocabulary("s c susp suspend suspended suspension censored right-censored")
RUNNING = vocabulary(
    "running still-running working operating in-service active alive survived survivor ok",
    "unfailed not-failed no-failure in-use still-in-use still-in-service",
)
NO_MODE = vocabulary("0 - none n/a na")
# In a column of failure modes, a phrase with one of these may say that the unit did not fail.
NOT_A_MODE = vocabulary(
    "no not still yet planned scheduled preventive preventative pm running operation operating",
    "service working overhaul removed replaced replacement retired scrapped decommissioned sold",
    "censored suspended suspension survived ok good inspection upgrade s c",
)
FOREIGN_STATUS = vocabulary(
    "ausfall ausgefallen defekt kaputt läuft in-betrieb zensiert panne en-panne défaillance",
    "défaillant en-service censuré fallo falla avería averiado en-servicio funcionando falha",
    "guasto in-servizio storing defect awaria sprawny porucha отказ работает 故障 正常 고장",
)
# Only a log has these.
REPAIRED = vocabulary("repair repaired emergency em fault reactive")
SEEN = vocabulary("inspection inspected reading meter-reading check end end-of-observation")
NEW = vocabulary("install installed installation new commissioned commissioning start")
RETIRED = vocabulary("retired scrapped decommissioned disposed sold")
CANCELLED = vocabulary("cancelled canceled can rejected void storniert")
