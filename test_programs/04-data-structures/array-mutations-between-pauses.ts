// Each change is alone between two pauses, so one that is not recorded cannot hide behind another.
const changes = [
  (list) => { list.push(9, 8); },
  (list) => list.pop(),
  (list) => list.shift(),
  (list) => list.unshift(7, 6),
  (list) => list.splice(1, 2, 5),
  (list) => list.reverse(),
  (list) => list.sort(),
  (list) => list.sort((a, b) => b - a),
  (list) => list.copyWithin(0, 3),
  (list) => list.fill(0, 1, 2),
  (list) => (list[2] = 42),
  (list) => (list.length = 3),
];

function main() {
  const direct = [3, 1, 4, 2];
  const aliased = [30, 10, 40, 20];
  const holder = { alias: aliased };
  for (const change of changes) {
    change(direct);
    change(holder.alias);
    CC(`${direct} and ${aliased}`);
  }
  return [direct, aliased, aliased === holder.alias];
}
// prompt: 3,1,4,2,9,8 and 30,10,40,20,9,8
// answer: ok
// prompt: 3,1,4,2,9 and 30,10,40,20,9
// answer: ok
// prompt: 1,4,2,9 and 10,40,20,9
// answer: ok
// prompt: 7,6,1,4,2,9 and 7,6,10,40,20,9
// answer: ok
// prompt: 7,5,4,2,9 and 7,5,40,20,9
// answer: ok
// prompt: 9,2,4,5,7 and 9,20,40,5,7
// answer: ok
// prompt: 2,4,5,7,9 and 20,40,5,7,9
// answer: ok
// prompt: 9,7,5,4,2 and 40,20,9,7,5
// answer: ok
// prompt: 4,2,5,4,2 and 7,5,9,7,5
// answer: ok
// prompt: 4,0,5,4,2 and 7,0,9,7,5
// answer: ok
// prompt: 4,0,42,4,2 and 7,0,42,7,5
// answer: ok
// prompt: 4,0,42 and 7,0,42
// answer: ok
// result: [[4, 0, 42], [7, 0, 42], true]
