interface Box<T> { value: T; label?: string }
type Pair = [left: number, right: number];
declare const unused: string;

function unwrap<T>(box: Box<T>): T {
  return box.value;
}

function main(): number {
  const pair = [1, 2] as Pair;
  const box = { value: pair } satisfies Box<Pair>;
  console.log(unwrap<Pair>(box)[1]!); // expect: 2
  const missing: Box<Pair> | null = null as any;
  return missing!.value[0];
}
// error: TYPE_ERROR line 14
