function main() {
  console.log("checkpoint".substring(-5)); // expect: point
  try {
    /4/.test(42);
  } catch (error) {
    console.log(error.message); // expect: Expected string argument for regex test, got number
  }
  try {
    "text".match("x");
  } catch (error) {
    console.log(error.message.startsWith("Expected regex object for match")); // expect: true
  }
}
