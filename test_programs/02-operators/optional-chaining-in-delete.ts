function main() {
  const user = { name: "Ada", address: null, greet: () => "hi" };
  console.log(user.address?.street.name, user.tags?.[0], user.greet?.(), user.wave?.());
  console.log(user.address?.[CC("Never asked")]);
  console.log("address" in user, delete user.address, "address" in user, 1 in ["a"]);
  console.log([] instanceof Array, new Map() instanceof Set, new TypeError("x") instanceof Error);
}
// expect: undefined undefined hi undefined
// expect: undefined
// expect: true true false false
// expect: true false true
