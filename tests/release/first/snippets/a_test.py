test = An30259Bench.test


@test(each={"code": [1, 255]})
async def each_current_step_is_a_tenth_of_a_milliamp(tb, code):
    await tb.write(0x03, code)
    await tb.write(0x01, 0x01)
    currents = await tb.currents(1 * MS)
    assert currents["LED1"].final == pytest.approx(0.1 * code)
