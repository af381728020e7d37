function label(name = CC("Name?"), title = `${name} the ${CC(`Title of ${name}?`)}`) {
  return title;
}

function main() {
  console.log(label(), "|", label("Bo"), "|", label("Cy", "given"));
  return `<${CC("First")}|${`(${CC(CC("What shall I ask?"))})`}>`;
}
// prompt: Name?
// answer: Ada
// prompt: Title of Ada?
// answer: First
// prompt: Title of Bo?
// answer: Bold
// prompt: First
// answer: 1
// prompt: What shall I ask?
// answer: Second
// prompt: Second
// answer: 2
// expect: Ada the First | Bo the Bold | given
// result: "<1|(2)>"
