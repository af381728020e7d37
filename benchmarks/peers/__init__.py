"""Other ways to make a long job durable. Each module has `open_job(folder)`, and needs the `bench` extra."""
