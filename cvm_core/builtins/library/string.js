// String.raw, and the methods that may call back into the program. Their matching is in regexp/replacing.py.

function string$replace(self, pattern, replacement) {
  if (typeof replacement === "function") return $replaceWithCalls(self, pattern, replacement, false);
  return $replaceWithText(self, pattern, replacement, false);
}

function string$replaceAll(self, pattern, replacement) {
  if (typeof replacement === "function") return $replaceWithCalls(self, pattern, replacement, true);
  return $replaceWithText(self, pattern, replacement, true);
}

function $replaceWithCalls(text, pattern, replacer, every) {
  const plan = $planReplacement(text, pattern, every);
  let result = plan[0];
  for (let i = 1; i < plan.length; i += 3) {
    const groups = plan[i + 1];
    const replacement = groups ? replacer(...plan[i], text, groups) : replacer(...plan[i], text);
    result += `${replacement}${plan[i + 2]}`;
  }
  return result;
}

function String$raw(strings, ...values) {
  if (strings?.raw == null) $refuse("String.raw needs a template, or an object such as { raw: [...] }");
  const pieces = strings.raw;
  let text = "";
  for (let i = 0; i < pieces.length; i++) {
    if (i > 0 && i <= values.length) text += `${values[i - 1]}`;
    text += `${pieces[i]}`;
  }
  return text;
}
