from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3
from services.catalogue import Catalogue


async def test_a_work_is_asked_for_once_for_all_its_editions(world, free):
    catalogue, audio = Catalogue(world.bot.clients.fbi), world.isbn("Lykke-Per", MP3)
    assert list(await catalogue.works_with([free, "9788711111116"])) == [free]
    assert (await catalogue.works_with([audio, "9788711111116"]))[audio].title == "Lykke-Per"
    assert world.fbi.calls["cql"] == 1


async def test_an_outage_is_not_remembered_as_an_unknown_book(world, free):
    catalogue = Catalogue(world.bot.clients.fbi)
    world.fbi.add("cql", Fault.HTML)
    assert await catalogue.quick_works_with([free]) == {}
    world.fbi.clear()
    assert free in await catalogue.quick_works_with([free])
