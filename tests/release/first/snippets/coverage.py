class Ap4202Coverage(Coverage):
    rate = Point("Each PWM rate, while lit", pwmset=(0, 1))
    fault = Point(
        "A fault × the state that it meets",
        fault=("UVLO", "TSD", "OVERLOAD"),
        state=("dark", "lit"),
        impossible={
            "a dark channel carries no current": lambda fault, state: (fault, state) == ("OVERLOAD", "dark")
        },
    )

    def sample(self, checked: Checked) -> None:
        pins = checked.pins
        for time in pins["TSD"].rises():
            self.hit(self.fault, "TSD", "lit" if pins["LED"].before(time) else "dark")
        ...


COVERAGE = Ap4202Coverage
