"""Tables, queries, encryption and migrations. Each query module takes the Database first."""
