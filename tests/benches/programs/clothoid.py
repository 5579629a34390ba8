from math import cos, floor, sin


def position(s: float, rate: float) -> tuple[float, float]:
    x, y, h = 0.0, 0.0, s / 32
    for i in range(33):
        weight = 1 if i == 0 or i == 32 else 2 + 2 * (i % 2)
        direction = rate * (i * h) * (i * h) / 2
        x = x + weight * cos(direction)
        y = y + weight * sin(direction)
    return x * h / 3, y * h / 3


def main() -> None:
    total = 0.0
    for n in range(1, 200001):
        x, y = position(n / 2000, 1 / 30000)
        total = total + x + y
    print(floor(total))


main()
