// Shifts through a queue that was stored at a pause.
function main(input) {
  const queue = [];
  for (let id = 0; id < input.size; id++) queue.push({ id });
  CC("Go on?");
  let inOrder = 0;
  while (queue.length > 0) if (queue.shift().id === inOrder) inOrder++;
  return inOrder;
}
