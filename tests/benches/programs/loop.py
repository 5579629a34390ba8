import math


def main() -> None:
    total = 0.0
    for i in range(1, 30000001):
        if i % 3 == 0:
            total = total + 1 / i
        else:
            total = total - i * 0.5
    print(math.floor(total))


main()
