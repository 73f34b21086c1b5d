from ledverif.models.units import US
from ledverif.tb.toy.bench import ToyBench


@ToyBench.test(simulators=("icarus",))
async def en_lights_the_led(tb):
    await tb.wait(US)
    tb.set("EN", 1)
    assert (await tb.currents(US))["LED"].final == 7.5
