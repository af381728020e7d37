function returning() {
  try {
    return CC("Value to return");
  } finally {
    console.log(CC("While returning"));
  }
}

function throwing() {
  try {
    throw new RangeError(CC("Message to throw"));
  } finally {
    console.log(CC("While throwing"));
  }
}

function main() {
  console.log(returning());
  for (const round of [1, 2]) {
    try {
      throwing();
    } catch (error) {
      console.log(CC(`Caught ${error.name}`), error.message);
      break;
    } finally {
      console.log(CC(`While leaving round ${round}`));
    }
  }
}
// prompt: Value to return
// answer: returned
// prompt: While returning
// answer: first finally
// prompt: Message to throw
// answer: thrown
// prompt: While throwing
// answer: second finally
// prompt: Caught RangeError
// answer: handled
// prompt: While leaving round 1
// answer: third finally
// expect: first finally
// expect: returned
// expect: second finally
// expect: handled thrown
// expect: third finally
