function main() {
  console.log(7 + 2, 7 - 2, 7 * 2, 7 / 2, 7 % 2, -7 % 2, 2 ** 10);
  console.log(2 + 3 * 4, (2 + 3) * 4, 20 - 5 - 3, 2 ** 3 ** 2);
  console.log("6" * "7", "9" - 1, "8" / 2, "x" * 2, true + 1, null + 1, undefined + 1);
  console.log(1 + 2 + "3", "1" + 2 + 3, 0.1 * 3, 5 % 0);
}
// expect: 9 5 14 3.5 1 -1 1024
// expect: 14 20 12 512
// expect: 42 8 4 NaN 2 1 NaN
// expect: 33 123 0.30000000000000004 NaN
