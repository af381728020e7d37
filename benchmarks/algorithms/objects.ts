function main() {
  const kinds = ["bug", "task", "idea"];
  const items = [];
  for (let i = 0; i < 60000; i++) items.push({ id: i, kind: kinds[i % 3], size: i % 7 });
  const totals = { bug: 0, task: 0, idea: 0 };
  for (const item of items) {
    item.size += 1;
    totals[item.kind] += item.size;
  }
  return totals.bug;
}
