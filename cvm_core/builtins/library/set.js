// Set algebra. The other side is a Set, or a Map for its keys.

function $selectMembers(source, other, wanted) {
  const selected = new Set();
  for (const item of source.keys()) if (other.has(item) === wanted) selected.add(item);
  return selected;
}

function set$union(self, other) {
  return new Set([...self, ...$checkSet("union", other).keys()]);
}

function set$intersection(self, other) {
  // The smaller side gives the order.
  if (self.size <= $checkSet("intersection", other).size) return $selectMembers(self, other, true);
  return $selectMembers(other, self, true);
}

function set$difference(self, other) {
  return $selectMembers(self, $checkSet("difference", other), false);
}

function set$symmetricDifference(self, other) {
  $checkSet("symmetricDifference", other);
  return new Set([...$selectMembers(self, other, false), ...$selectMembers(other, self, false)]);
}

function set$isSubsetOf(self, other) {
  return $selectMembers(self, $checkSet("isSubsetOf", other), false).size === 0;
}

function set$isSupersetOf(self, other) {
  return $selectMembers($checkSet("isSupersetOf", other), self, false).size === 0;
}

function set$isDisjointFrom(self, other) {
  $checkSet("isDisjointFrom", other);
  return self.intersection(other).size === 0;
}
