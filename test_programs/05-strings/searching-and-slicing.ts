function main() {
  const path = "src/app.test.ts";
  console.log(path.length, path.indexOf("."), path.lastIndexOf("."), path.indexOf("?"), path.indexOf(""));
  console.log(path.startsWith("src"), path.endsWith(".js"), path.includes("test"), path.search(/\./));
  console.log([path.slice(4), path.slice(-2), path.slice(4, -3), path.slice(99)]);
  console.log([path.substring(4, 7), path.substring(7, 4), path.substring(13)]);
  console.log([path.charAt(0), path.charAt(99), path.charAt(-1), path[1], path.at(-1)], path.charCodeAt(0));
  console.log("a,,b".split(","), "abc".split(""), "whole".split(","), "a1b22c".split(/\d+/, 2));
}
// expect: 15 7 12 -1 0
// expect: true false true 7
// expect: ["app.test.ts", "ts", "app.test", ""]
// expect: ["app", "app", "ts"]
// expect: ["s", "", "", "r", "s"] 115
// expect: ["a", "", "b"] ["a", "b", "c"] ["whole"] ["a", "b"]
