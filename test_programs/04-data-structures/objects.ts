function main() {
  const name = "Ada";
  const key = "home town";
  const person = { name, [key]: "London", profile: { age: 36 } };
  person.profile.age += 1;
  person["role"] = "analyst";
  console.log(person.name, person[key], person.profile.age, person.missing);
  console.log(Object.keys(person), Object.keys({}), Object.values(person.profile));
  console.log(Object.hasOwn(person, "role"), person.hasOwnProperty("age"));
  return Object.fromEntries(Object.entries(person).map(([k, v]) => [k.toUpperCase(), v]));
}
// expect: Ada London 37 undefined
// expect: ["name", "home town", "profile", "role"] [] [37]
// expect: true false
// result: {"NAME": "Ada", "HOME TOWN": "London", "PROFILE": {"age": 37}, "ROLE": "analyst"}
