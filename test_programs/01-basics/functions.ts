function main() {
  console.log(factorial(10), greet(), greet("Bo", "a", "b"));
  const fibonacci = function self(n) {
    return n < 2 ? n : self(n - 1) + self(n - 2);
  };
  const compose = (...steps) => (value) => steps.reduce((result, step) => step(result), value);
  const maths = { double(n) { return n * 2; } };
  return compose(fibonacci, maths.double, String)(10);
}

function factorial(n) {
  return n <= 1 ? 1 : n * factorial(n - 1);
}

function greet(name = "you", ...others) {
  return `${name}+${others.length}`;
}
// expect: 3628800 you+0 Bo+2
// result: "110"
