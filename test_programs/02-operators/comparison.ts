function main() {
  console.log(3 == "3", 3 === "3", 3 != "4", 3 !== "3");
  console.log(1 < 2, 2 <= 2, 3 > 4, 4 >= 4);
  console.log("10" < "9", "10" < 9, "B" < "a");
  console.log(null == undefined, null === undefined, null == 0, null >= 0, NaN === NaN, "" == 0);
  const list = [];
  console.log(list === list, list === [], "a" + "b" === "ab");
}
// expect: true false true true
// expect: true true false true
// expect: true false true
// expect: true false false true false true
// expect: true false true
