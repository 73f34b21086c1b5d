from ledverif.scoreboards.coverage import Coverage, Point


class ToyCoverage(Coverage):
    light = Point("The LED", lit=(0, 1))

    def sample(self, checked):
        for level in checked.pins["LED"].levels:
            self.hit(self.light, int(level))


COVERAGE = ToyCoverage
