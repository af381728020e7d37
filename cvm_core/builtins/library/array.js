// The array methods that take a callback.
//
// for-of visits what most of them must: no item appended meanwhile, and none that has been removed.
// The find family visits removed items too, as undefined.

function Array$from(source, callback) {
  if (callback === undefined) return $arrayFrom(source);
  if (typeof callback !== "function") $refuseCallback("Array.from", callback);
  const results = [];
  let i = 0;
  for (const item of $liveItems(source)) results.push(callback(item, i++));
  return results;
}

function array$forEach(self, callback) {
  if (typeof callback !== "function") $refuseCallback("forEach", callback);
  let i = 0;
  for (const item of self) callback(item, i++, self);
}

function array$map(self, callback) {
  if (typeof callback !== "function") $refuseCallback("map", callback);
  const length = self.length;
  const results = [];
  let i = 0;
  for (const item of self) results.push(callback(item, i++, self));
  if (i < length) results.length = length;
  return results;
}

function array$flatMap(self, callback) {
  if (typeof callback !== "function") $refuseCallback("flatMap", callback);
  const results = [];
  let i = 0;
  for (const item of self) {
    const result = callback(item, i++, self);
    if (typeof result === "array") results.push(...result);
    else results.push(result);
  }
  return results;
}

function array$filter(self, callback) {
  if (typeof callback !== "function") $refuseCallback("filter", callback);
  const kept = [];
  let i = 0;
  for (const item of self) if (callback(item, i++, self)) kept.push(item);
  return kept;
}

function array$some(self, callback) {
  if (typeof callback !== "function") $refuseCallback("some", callback);
  let i = 0;
  for (const item of self) if (callback(item, i++, self)) return true;
  return false;
}

function array$every(self, callback) {
  if (typeof callback !== "function") $refuseCallback("every", callback);
  let i = 0;
  for (const item of self) if (!callback(item, i++, self)) return false;
  return true;
}

function array$find(self, callback) {
  return $search("find", self, callback, 0, self.length, 1)[1];
}

function array$findIndex(self, callback) {
  return $search("findIndex", self, callback, 0, self.length, 1)[0];
}

function array$findLast(self, callback) {
  return $search("findLast", self, callback, self.length - 1, -1, -1)[1];
}

function array$findLastIndex(self, callback) {
  return $search("findLastIndex", self, callback, self.length - 1, -1, -1)[0];
}

// The index and the item that the callback first accepts.
function $search(method, array, callback, start, stop, step) {
  if (typeof callback !== "function") $refuseCallback(method, callback);
  for (let i = start; i !== stop; i += step) {
    const item = i < array.length ? array[i] : undefined;
    if (callback(item, i, array)) return [i, item];
  }
  return [-1, undefined];
}

function array$reduce(self, callback, ...initial) {
  let total = $firstTotal("reduce", self, callback, initial, 0);
  const first = initial.length > 0 ? 0 : 1;
  let i = 0;
  for (const item of self) {
    if (i >= first) total = callback(total, item, i, self);
    i++;
  }
  return total;
}

function array$reduceRight(self, callback, ...initial) {
  let total = $firstTotal("reduceRight", self, callback, initial, self.length - 1);
  for (let i = self.length - (initial.length > 0 ? 1 : 2); i >= 0; i--) {
    if (i < self.length) total = callback(total, self[i], i, self);
  }
  return total;
}

function $firstTotal(method, array, callback, initial, index) {
  if (typeof callback !== "function") $refuseCallback(method, callback);
  if (initial.length > 0) return initial[0];
  if (array.length > 0) return array[index];
  $refuse(method + " of an empty array needs an initial value as its second argument");
}
