function makeAccount() {
  let balance = 0;
  return { add: (amount) => (balance += amount), read: () => balance };
}

function main() {
  const [mine, yours] = [makeAccount(), makeAccount()];
  const readers = [];
  for (let round = 0; round < 2; round++) {
    mine.add(Number(CC(`Deposit ${round}`)));
    readers.push(() => `${round}:${mine.read()}`);
  }
  yours.add(1);
  CC("Pause");
  return [mine.read(), yours.read(), readers.map((read) => read())];
}
// prompt: Deposit 0
// answer: 5
// prompt: Deposit 1
// answer: 7
// prompt: Pause
// answer: ok
// result: [12, 1, ["0:12", "1:12"]]
