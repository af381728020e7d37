function main() {
  let n = 5;
  console.log(++n, n++, n, --n, n--, n);
  console.log(-n, -(-n), +"42", +"", +" 1.5 ", +"abc", void n);
  const counts = { hits: "1", list: [0, 0] };
  let i = 0;
  counts.hits++;
  counts.list[i++]--;
  return [counts, i];
}
// expect: 6 6 7 6 6 5
// expect: -5 5 42 0 1.5 NaN undefined
// result: [{"hits": 2, "list": [-1, 0]}, 1]
