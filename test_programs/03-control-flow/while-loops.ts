function main() {
  let n = 0;
  while (n < 10) {
    n++;
    if (n % 2 === 0) continue;
    if (n > 5) break;
    console.log(n);
  }
  do {
    n--;
  } while (CC("Again at " + n + "?") === "yes");
  return n;
}
// prompt: Again at 6?
// answer: yes
// prompt: Again at 5?
// answer: no
// expect: 1
// expect: 3
// expect: 5
// result: 5
