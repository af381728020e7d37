def main():
    primes = 0
    for n in range(2, 30000):
        divisor = 2
        while divisor * divisor <= n and n % divisor != 0:
            divisor += 1
        if divisor * divisor > n:
            primes += 1
    return primes
