"""What is known of a take. Each fact has one owner here, which the steps ask."""
