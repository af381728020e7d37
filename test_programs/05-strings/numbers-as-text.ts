function main() {
  const answer = CC("How long?");
  console.log(parseInt(answer), parseFloat(answer), Number(answer), isNaN(answer), isFinite("3"), Boolean(answer));
  const hours = parseFloat(answer);
  console.log(hours.toFixed(1), (255).toString(16), parseInt("ff", 16), Number.isInteger(hours));
  console.log(Math.floor(hours), Math.ceil(hours), Math.round(hours), Math.abs(-hours), Math.sqrt(16), Math.min());
}
// prompt: How long?
// answer: 12.75 hours
// expect: 12 12.75 NaN true true true
// expect: 12.8 ff 255 false
// expect: 12 13 13 12.75 4 Infinity
