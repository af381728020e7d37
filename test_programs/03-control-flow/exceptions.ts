function risky(kind) {
  try {
    if (kind === "range") throw new RangeError("too far");
    if (kind === "value") throw { status: 404 };
    if (kind === "null") return null.size;
    return "fine";
  } finally {
    console.log("left", kind);
  }
}

function main() {
  for (const kind of ["ok", "range", "value", "null"]) {
    try {
      console.log(risky(kind));
    } catch (error) {
      console.log(error instanceof Error ? error.name : error.status);
    }
  }
  try {
    return "overridden";
  } finally {
    return "finally wins";
  }
}
// expect: left ok
// expect: fine
// expect: left range
// expect: RangeError
// expect: left value
// expect: 404
// expect: left null
// expect: TypeError
// result: "finally wins"
