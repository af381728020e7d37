const changes = [
  (date) => date.setTime(86_400_000),
  (date) => date.setFullYear(2024),
  (date) => date.setMonth(1),
  (date) => date.setDate(30),
  (date) => date.setUTCHours(25),
  (date) => date.setMinutes(61),
  (date) => date.setSeconds(-1),
  (date) => date.setMilliseconds(500),
];

function main() {
  const direct = new Date("2020-05-17T10:00:00Z");
  const aliased = new Date(direct);
  const error = new TypeError("first");
  const holder = { date: aliased, error };
  for (const change of changes) {
    change(direct);
    change(holder.date);
    CC(`${direct.toISOString()} and ${aliased.toISOString()}`);
  }
  holder.error.message = "second";
  holder.error.status = 503;
  CC("Pause");
  return [direct.getDay(), aliased.getFullYear(), `${error}`, error.status, error instanceof TypeError];
}
// prompt: 1970-01-02T00:00:00.000Z and 1970-01-02T00:00:00.000Z
// answer: ok
// prompt: 2024-01-02T00:00:00.000Z and 2024-01-02T00:00:00.000Z
// answer: ok
// prompt: 2024-02-02T00:00:00.000Z and 2024-02-02T00:00:00.000Z
// answer: ok
// prompt: 2024-03-01T00:00:00.000Z and 2024-03-01T00:00:00.000Z
// answer: ok
// prompt: 2024-03-02T01:00:00.000Z and 2024-03-02T01:00:00.000Z
// answer: ok
// prompt: 2024-03-02T02:01:00.000Z and 2024-03-02T02:01:00.000Z
// answer: ok
// prompt: 2024-03-02T02:00:59.000Z and 2024-03-02T02:00:59.000Z
// answer: ok
// prompt: 2024-03-02T02:00:59.500Z and 2024-03-02T02:00:59.500Z
// answer: ok
// prompt: Pause
// answer: ok
// result: [6, 2024, "TypeError: second", 503, true]
