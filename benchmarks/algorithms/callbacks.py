def fold(function, items, value):
    for item in items:
        value = function(value, item)
    return value


def sum_shifted(numbers, turn):
    shifted = list(map(lambda n: n + turn, numbers))  # noqa: C417 - the callback is what is measured
    return fold(lambda total, n: total + n, list(filter(lambda n: n % 3 == 0, shifted)), 0)


def main():
    numbers = list(range(1000))
    total = 0
    for turn in range(60):
        total += sum_shifted(numbers, turn)
    return total
