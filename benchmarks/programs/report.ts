// Builds `input.size` characters with +=, and holds them over a pause.
function main(input) {
  let report = "";
  for (let i = 0; report.length < input.size; i++) report += `- item ${i}: checked`.padEnd(49) + "\n";
  CC("Go on?");
  return report.lastIndexOf("\n") + 1;
}
