function main() {
  const table = { "a.b": 1, $set: 2, "": 3, 10: 4, 9: 5 };
  table["__proto__"] = 6;
  table["constructor"] = 7;
  table["nul\u0000"] = 8;
  CC("Pause");
  delete table["a.b"];
  table["a.b"] = 9;
  CC("Pause again");
  return table;
}
// answer: ok
// answer: ok
// result: {"$set": 2, "": 3, "10": 4, "9": 5, "__proto__": 6, "constructor": 7, "nul\u0000": 8, "a.b": 9}
