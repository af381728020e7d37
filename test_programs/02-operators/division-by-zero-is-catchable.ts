function main() {
  let share = 10;
  try {
    share /= 0;
  } catch (error) {
    console.log(error.code, share); // expect: DIVISION_BY_ZERO 10
  }
}
