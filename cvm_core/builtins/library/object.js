// Object.assign and groupBy, and the methods of functions, whose `this` matters only to a built-in method.

function Object$assign(target, ...sources) {
  if (!$isObject(target)) $refuse("Object.assign needs an object to write to; start with {}");
  for (const source of sources) {
    for (const entry of Object.entries(source ?? {})) target[entry[0]] = entry[1];
  }
  return target;
}

function Object$groupBy(items, callback) {
  if (typeof callback !== "function") $refuseCallback("groupBy", callback);
  return Object.fromEntries(Map.groupBy(items, (item, i) => `${callback(item, i)}`));
}

function function$call(self, receiver, ...values) {
  return $invoke(self, receiver, values);
}

function function$apply(self, receiver, values) {
  if (values === undefined || values === null) return $invoke(self, receiver, []);
  if (!$isObject(values)) $refuse("apply needs an array of arguments, not a " + typeof values);
  return $invoke(self, receiver, $arrayFrom(values));
}

function function$bind(self, receiver, ...bound) {
  return (...values) => $invoke(self, receiver, [...bound, ...values]);
}

function $invoke(callee, receiver, values) {
  const method = $methodName(callee, receiver);
  return method === null ? callee(...values) : receiver[method](...values);
}
