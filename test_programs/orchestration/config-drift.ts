type Json = null | boolean | number | string | Json[] | { [k: string]: Json };
type Change = { path: string[]; left?: Json; right?: Json };

const isObject = (v: unknown): v is Record<string, Json> => v !== null && typeof v === "object" && !Array.isArray(v);

function diff(left: Json | undefined, right: Json | undefined, path: string[] = []): Change[] {
  if (isObject(left) && isObject(right)) {
    const keys = new Set([...Object.keys(left), ...Object.keys(right)]);
    return Array.from(keys).flatMap((k) => diff(left[k], right[k], path.concat(k)));
  }
  return JSON.stringify(left) === JSON.stringify(right) ? [] : [{ path, left, right }];
}

const redact = (key: string, value: unknown) => (/secret|password|token/i.test(key) ? "***" : value);

function main() {
  const [staging, production] = ["staging", "production"].map((env) => JSON.parse(fs.readFile(`config/${env}.json`)!));
  const merged = structuredClone(production);
  let applied = 0;

  for (const { path, left, right } of diff(staging, production)) {
    const shown = JSON.stringify({ [path.at(-1)!]: { staging: left, production: right } }, redact);
    if (!CC(`Should production follow staging at ${path.join(".")}? ${shown} (yes/no)`).toLowerCase().startsWith("y")) continue;
    const parent = path.slice(0, -1).reduce((node, key) => node[key], merged);
    if (left === undefined) delete parent[path[path.length - 1]];
    else parent[path[path.length - 1]] = left;
    applied++;
  }
  fs.writeFile("config/production.next.json", JSON.stringify(merged, null, "\t"));
  return { applied, remaining: diff(staging, merged).map((c) => c.path.join(".")) };
}

// The files to work on.
fs.writeFile("config/staging.json", "{\"db\": {\"pool\": 5, \"password\": \"s\"}, \"flags\": [\"x\"], \"name\": \"app\"}");
fs.writeFile("config/production.json", "{\"db\": {\"pool\": 20, \"password\": \"p\"}, \"legacy\": true, \"name\": \"app\"}");

// prompt: Should production follow staging at db.pool? {"pool":{"staging":5,"production":20}} (yes/no)
// answer: Yes
// prompt: Should production follow staging at db.password? {"password":"***"} (yes/no)
// answer: no
// prompt: Should production follow staging at flags? {"flags":{"staging":["x"]}} (yes/no)
// answer: y
// prompt: Should production follow staging at legacy? {"legacy":{"production":true}} (yes/no)
// answer: yes
// file: config/production.next.json "{\n\t\"db\": {\n\t\t\"pool\": 5,\n\t\t\"password\": \"p\"\n\t},\n\t\"name\": \"app\",\n\t\"flags\": [\n\t\t\"x\"\n\t]\n}"
// result: {"applied": 3, "remaining": ["db.password"]}
