function main() {
  const numbers = [3, 10, 1, 4];
  const isEven = (n) => n % 2 === 0;
  console.log(numbers.map((n, i) => n * i), numbers.filter(isEven), numbers.flatMap((n) => [n, [n]]));
  console.log(numbers.find(isEven), numbers.findIndex(isEven), numbers.findLast(isEven), numbers.findLastIndex(isEven));
  console.log(numbers.some(isEven), numbers.every(isEven), numbers.includes(10), numbers.lastIndexOf(1));
  console.log(numbers.reduce((a, b) => a + b), numbers.reduceRight((text, n) => text + n, ""));
  console.log(numbers.toSorted(), numbers.toReversed(), numbers.toSpliced(1, 2), numbers.with(-1, 0));
  console.log([1, [2, [3]]].flat(Infinity), numbers.concat(5, [6]), Array.of(7), Array.isArray(numbers));
  return Array.from({ length: 3 }, (_, i) => i * i);
}
// expect: [0, 10, 2, 12] [10, 4] [3, [3], 10, [10], 1, [1], 4, [4]]
// expect: 10 1 4 3
// expect: true false true 2
// expect: 18 41103
// expect: [1, 10, 3, 4] [4, 1, 10, 3] [3, 4] [3, 10, 1, 0]
// expect: [1, 2, 3] [3, 10, 1, 4, 5, 6] [7] true
// result: [0, 1, 4]
