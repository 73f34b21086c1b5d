from ledverif.tb.bench import Bench


class ToyBench(Bench):
    pass


BENCH = ToyBench
