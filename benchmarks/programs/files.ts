// Lists a folder, and holds the listing over a pause.
function main(input) {
  const files = getFiles(input.folder, true);
  CC("Go on?");
  return files.length;
}
