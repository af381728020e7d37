function main() {
  console.log(12 & 10, 12 | 10, 12 ^ 10, ~12, 1 << 31, -16 >> 2, -16 >>> 28, 2 ** 32 | 0, 3.9 | 0);
  let flags = 1;
  flags <<= 3;
  flags |= 3;
  flags &= ~1;
  flags ^= 16;
  return flags;
}
// expect: 8 14 6 -13 -2147483648 -4 15 0 3
// result: 26
