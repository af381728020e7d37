function main() {
  fs.writeFile("access.log", "10.0.0.5 GET / ok\n10.0.0.9 POST /login ERROR for ann@example.com\n");
  var lines = fs.readFile("access.log").trimEnd().split("\n");
  var clean = [];
  for (var i = 0; i < lines.length; i++) {
    var line = lines[i].replace(/\b(\d{1,3}\.){3}\d{1,3}\b/g, "[ip]").replace(/\w+@[\w.]+/g, "[email]");
    if (/error|fatal/i.test(line)) line += " # " + CC("Explain: " + line);
    clean.push(line);
  }
  return fs.writeFile("access.clean.log", clean.join("\n"));
}
// prompt: Explain: [ip] POST /login ERROR for [email]
// answer: wrong password
// file: access.clean.log "[ip] GET / ok\n[ip] POST /login ERROR for [email] # wrong password"
// result: true
