function main() {
  console.log(typeof "", typeof 0, typeof false, typeof undefined); // expect: string number boolean undefined
  console.log(typeof null, typeof [], typeof {}, typeof main); // expect: null array object function
  console.log((42).toString(), true.toString(), "s".toString()); // expect: 42 true s
  console.log([1, 2].toString(), ({}).toString()); // expect: [array:2] [object Object]
  console.log(null.toString(), undefined.toString()); // expect: null undefined
  console.log(String([1, [2, 3]]), `${[]}|`); // expect: 1,2,3 |
  console.log(typeof Date.now(), Date.now() > 1.7e12); // expect: number true
}
