// The methods of Map and Set that take a callback.

function map$forEach(self, callback) {
  if (typeof callback !== "function") $refuseCallback("forEach", callback);
  for (const entry of self) callback(entry[1], entry[0], self);
}

function set$forEach(self, callback) {
  if (typeof callback !== "function") $refuseCallback("forEach", callback);
  for (const item of self) callback(item, item, self);
}

function Map$groupBy(items, callback) {
  if (typeof callback !== "function") $refuseCallback("groupBy", callback);
  const groups = new Map();
  let i = 0;
  for (const item of typeof items === "array" ? items.values() : items) {
    const key = callback(item, i++);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
