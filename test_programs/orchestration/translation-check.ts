type Messages = { [key: string]: string | Messages };

function flatten(obj: Messages, prefix = ""): Record<string, string> {
  return Object.entries(obj).reduce<Record<string, string>>(
    (acc, [key, value]) =>
      typeof value === "string" ? { ...acc, [prefix + key]: value } : { ...acc, ...flatten(value, `${prefix}${key}.`) },
    {},
  );
}

function setPath(target: any, path: string, value: string) {
  const keys = path.split(".");
  const last = keys.pop()!;
  keys.reduce((node, key) => (node[key] ??= {}), target)[last] = value;
}

const placeholders = (s: string) => [...s.matchAll(/\{(\w+)\}/g)].map((m) => m[1]).sort().join();

function main(input: { locales: string[] }) {
  const base = flatten(JSON.parse(fs.readFile("locales/en.json")!));
  const report: Record<string, { fixed: number; rejected: string[] }> = {};

  for (const locale of input.locales) {
    const path = `locales/${locale}.json`;
    const messages: Messages = fs.exists(path) ? JSON.parse(fs.readFile(path)!) : {};
    const flat = flatten(messages);
    const entry = (report[locale] = { fixed: 0, rejected: [] as string[] });

    for (const [key, english] of Object.entries(base)) {
      if (key in flat && placeholders(flat[key]) === placeholders(english)) continue;
      const translated = CC(`Translate to ${locale}, keeping {placeholders}: ${JSON.stringify(english)}`).trim();
      if (placeholders(translated) !== placeholders(english)) {
        entry.rejected.push(key);
        continue;
      }
      setPath(messages, key, translated);
      entry.fixed += 1;
    }
    fs.writeFile(path, JSON.stringify(messages, null, 2) + "\n");
  }
  return report;
}

// The files to work on.
fs.writeFile("locales/en.json", "{\"hi\": \"Hi {name}\", \"menu\": {\"open\": \"Open\"}}");
fs.writeFile("locales/de.json", "{\"hi\": \"Hallo {name}\"}");

// input: {"locales": ["de", "fr"]}
// prompt: Translate to de, keeping {placeholders}: "Open"
// answer: Öffnen
// prompt: Translate to fr, keeping {placeholders}: "Hi {name}"
// answer: Salut {nom}
// prompt: Translate to fr, keeping {placeholders}: "Open"
// answer: Ouvrir
// file: locales/de.json "{\n  \"hi\": \"Hallo {name}\",\n  \"menu\": {\n    \"open\": \"Öffnen\"\n  }\n}\n"
// file: locales/fr.json "{\n  \"menu\": {\n    \"open\": \"Ouvrir\"\n  }\n}\n"
// result: {"de": {"fixed": 1, "rejected": []}, "fr": {"fixed": 1, "rejected": ["hi"]}}
