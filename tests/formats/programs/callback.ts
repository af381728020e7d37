function main() {
  const ranked = ["tea", "coffee"].sort((a, b) => (CC("Better drink?") === a ? -1 : 1));
  return ranked.map((drink) => `${drink} from {place}`.replace(/\{(\w+)\}/g, (_, field) => CC(field)));
}
// answer: coffee
// answer: Kenya
// answer: Assam
// result: ["coffee from Kenya", "tea from Assam"]
