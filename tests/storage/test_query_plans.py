import re

from sqlalchemy import Engine, event


async def test_nothing_that_people_or_reminders_do_reads_every_patron_or_card(world, free, out):
    statements = {}

    def note(connection, cursor, statement, parameters, context, many):
        if not many and re.match("SELECT|UPDATE|DELETE", statement):
            statements[statement] = parameters

    event.listen(Engine, "before_cursor_execute", note)
    await world.start()
    patron, librarian = await world.patron(), world.librarian()
    await world.patron()  # With one card due, SQLite plans a claim in another way.
    await patron.borrows(free)
    await patron.says(f"/reserve {out}")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(minutes=1)
    for text in (patron.card.card, patron.card.support_id):
        await librarian.says(f"/library lookup {text}")
    await librarian.clicks("Unlink card")
    event.remove(Engine, "before_cursor_execute", note)

    async with world.db.connect() as connection:
        plans = [
            (await connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {each}", given)).all()
            for each, given in statements.items()
        ]
    assert len(plans) > 20
    assert re.findall(r"SCAN (?:patron|card|notice|loan_intent)\b", str(plans)) == []
