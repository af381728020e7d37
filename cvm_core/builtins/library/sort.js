// sort and toSorted: TimSort, as Tim Peters describes it in listsort.txt.
//
// A comparison may be a CC() call, so the comparator is asked the pairs that Node would ask, in Node's
// order. Each run is an array of its own, and the sorted array is written once, at the end.

function array$sort(self, compare) {
  return $replaceStart(self, $sorted("sort", self, compare));
}

function array$toSorted(self, compare) {
  return $sorted("toSorted", self, compare);
}

function $sorted(method, array, compare) {
  if (compare !== undefined && typeof compare !== "function") $refuseCallback(method, compare);
  const length = array.length;
  const items = $definedItems(array);
  const sorted = compare === undefined ? $sortAsText(items) : $timSort(items, compare);
  sorted.length = length; // undefined goes last, and is never compared
  return sorted;
}

function $timSort(items, compare) {
  if (items.length < 2) return items;
  let minRun = items.length;
  let remainder = 0;
  for (; minRun >= 64; minRun >>= 1) remainder |= minRun & 1;
  minRun += remainder;

  const sorter = { compare, runs: [], minGallop: 7 };
  for (let start = 0; start < items.length; ) {
    const run = $takeRun(items, start, compare);
    $insertEach(run, items.slice(start + run.length, start + minRun), compare);
    start += run.length;
    sorter.runs.push(run);
    $balanceRuns(sorter, start === items.length);
  }
  return sorter.runs[0];
}

// The items from `start` that already ascend, or that strictly descend, in ascending order.
function $takeRun(items, start, compare) {
  if (start + 1 === items.length) return [items[start]];
  const descends = compare(items[start + 1], items[start]) < 0;
  let end = start + 2;
  while (end < items.length && (compare(items[end], items[end - 1]) < 0) === descends) end++;
  const run = items.slice(start, end);
  return descends ? run.reverse() : run;
}

function $insertEach(run, items, compare) {
  for (const item of items) {
    let low = 0;
    let high = run.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compare(item, run[middle]) < 0) high = middle;
      else low = middle + 1;
    }
    run.splice(low, 0, item);
  }
}

// Merge until each run outweighs the two after it, and after the last run until one is left.
function $balanceRuns(sorter, isLast) {
  const runs = sorter.runs;
  const isLight = (i) => i >= 0 && runs[i].length <= runs[i + 1].length + runs[i + 2].length;
  let forced = false;
  while (runs.length > 1) {
    let i = runs.length - 2;
    if (forced || isLight(i - 1) || isLight(i - 2)) {
      if (i > 0 && runs[i - 1].length < runs[i + 1].length) i--;
    } else if (runs[i].length > runs[i + 1].length) {
      if (!isLast) return;
      forced = true;
      continue;
    }
    runs.splice(i, 2, $mergeRuns(sorter, runs[i], runs[i + 1]));
  }
}

function $mergeRuns(sorter, left, right) {
  const start = $placeAfterEquals(sorter.compare, right[0], left, 0, left.length, 0);
  if (start === left.length) return left.concat(right);
  const end = $placeBeforeEquals(sorter.compare, left.at(-1), right, 0, right.length, right.length - 1);
  if (end === 0) return left.concat(right);
  const merge = left.length - start <= end ? $mergeForward : $mergeBackward;
  return left.slice(0, start).concat(merge(sorter, left.slice(start), right.slice(0, end)), right.slice(end));
}

// Both merges know that right's first item is the least and left's last the greatest. They take an item
// at a time until one side keeps winning, and then gallop for as long as that pays.
function $mergeForward(sorter, left, right) {
  const compare = sorter.compare;
  const merged = [right[0]];
  const last = left.length - 1;
  const end = right.length;
  let i = 0;
  let j = 1;
  let leftWins = 0;
  let rightWins = 0;
  while (i < last && j < end) {
    if (leftWins + rightWins < sorter.minGallop) {
      if (compare(right[j], left[i]) < 0) {
        merged.push(right[j++]);
        rightWins++;
        leftWins = 0;
      } else {
        merged.push(left[i++]);
        leftWins++;
        rightWins = 0;
      }
      continue;
    }
    sorter.minGallop++;
    while (i < last && j < end) {
      if (sorter.minGallop > 1) sorter.minGallop--;
      leftWins = $placeAfterEquals(compare, right[j], left, i, left.length, i) - i;
      merged.push(...left.slice(i, (i += leftWins)));
      if (i >= last) break;
      merged.push(right[j++]);
      if (j === end) break;
      rightWins = $placeBeforeEquals(compare, left[i], right, j, end, j) - j;
      merged.push(...right.slice(j, (j += rightWins)));
      if (j === end) break;
      merged.push(left[i++]);
      if (i < last && leftWins < 7 && rightWins < 7) {
        sorter.minGallop++;
        break;
      }
    }
    leftWins = rightWins = 0;
  }
  return merged.concat(right.slice(j), left.slice(i));
}

function $mergeBackward(sorter, left, right) {
  const compare = sorter.compare;
  let i = left.length - 1;
  let j = right.length - 1;
  const merged = [left[i--]];
  let leftWins = 0;
  let rightWins = 0;
  while (i >= 0 && j > 0) {
    if (leftWins + rightWins < sorter.minGallop) {
      if (compare(right[j], left[i]) < 0) {
        merged.push(left[i--]);
        leftWins++;
        rightWins = 0;
      } else {
        merged.push(right[j--]);
        rightWins++;
        leftWins = 0;
      }
      continue;
    }
    sorter.minGallop++;
    while (i >= 0 && j > 0) {
      if (sorter.minGallop > 1) sorter.minGallop--;
      leftWins = i + 1 - $placeAfterEquals(compare, right[j], left, 0, i + 1, i);
      i -= leftWins;
      merged.push(...left.slice(i + 1, i + 1 + leftWins).reverse());
      if (i < 0) break;
      merged.push(right[j--]);
      if (j === 0) break;
      rightWins = j + 1 - $placeBeforeEquals(compare, left[i], right, 0, j + 1, j);
      j -= rightWins;
      merged.push(...right.slice(j + 1, j + 1 + rightWins).reverse());
      if (j <= 0) break;
      merged.push(left[i--]);
      if (i >= 0 && leftWins < 7 && rightWins < 7) {
        sorter.minGallop++;
        break;
      }
    }
    leftWins = rightWins = 0;
  }
  return right.slice(0, j + 1).concat(left.slice(0, i + 1), merged.reverse());
}

function $placeAfterEquals(compare, item, run, start, end, hint) {
  return $gallop((i) => !(compare(item, run[i]) < 0), start, end, hint);
}

function $placeBeforeEquals(compare, item, run, start, end, hint) {
  return $gallop((i) => compare(run[i], item) < 0, start, end, hint);
}

// The first index from `start` to `end` that is not `isBefore`: doubling steps from `hint`, then bisection.
function $gallop(isBefore, start, end, hint) {
  let low = start;
  let high = end;
  if (isBefore(hint)) {
    low = hint + 1;
    for (let step = 1; hint + step < high; step = 2 * step + 1) {
      if (isBefore(hint + step)) low = hint + step + 1;
      else high = hint + step;
    }
  } else {
    high = hint;
    for (let step = 1; hint - step >= low; step = 2 * step + 1) {
      if (isBefore(hint - step)) low = hint - step + 1;
      else high = hint - step;
    }
  }
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
