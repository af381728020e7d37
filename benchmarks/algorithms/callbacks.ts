function main() {
  const numbers = [];
  for (let i = 0; i < 1000; i++) numbers.push(i);
  let total = 0;
  for (let turn = 0; turn < 60; turn++) {
    total += numbers
      .map((n) => n + turn)
      .filter((n) => n % 3 === 0)
      .reduce((sum, n) => sum + n, 0);
  }
  return total;
}
