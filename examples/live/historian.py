"""A simulated OPC UA historian on this computer: python examples/live/historian.py [--port N]

It starts with hourly readings since before the last whole quarter, and adds one every two seconds.
The heater outlet, TI-101, is too hot for 20 seconds in each minute. Stop it with Ctrl-C.
"""

import argparse
import asyncio
import logging
import math
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from asyncua import Server, ua
from asyncua.server.history import HistoryDict

# Each tag's usual value, and its unit.
TAGS = {"TI-101": (335.0, "°C"), "TI-102": (545.0, "°F")}
STEP = timedelta(seconds=2)
PAST = timedelta(days=190)


def reading(tag: str, time: datetime, *, is_live: bool) -> ua.DataValue:
    """A daily swing. TI-102's sensor fails for the first hours of each month."""
    value = TAGS[tag][0] + 3 * math.sin(time.timestamp() / 86_400 * math.tau)
    if is_live and tag == "TI-101" and time.second >= 40:
        value += 25
    has_failed = tag == "TI-102" and time.day == 1 and time.hour < 3
    status = ua.StatusCodes.BadSensorFailure if has_failed else ua.StatusCodes.Good
    return ua.DataValue(ua.Variant.from_python(round(value, 2)), ua.StatusCode(status), SourceTimestamp=time)


async def serve(port: int) -> None:
    server, history = Server(), HistoryDict()
    server.iserver.history_manager.set_storage(history)
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    namespace = await server.register_namespace("urn:bnrisk:simulated")
    hour, nodes = datetime.now(UTC).replace(minute=0, second=0, microsecond=0), {}
    for tag, (usual, unit) in TAGS.items():
        node = nodes[tag] = await server.nodes.objects.add_variable_with_id(
            ua.NodeId(tag, namespace), ua.QualifiedName(tag, namespace), ua.Variant.from_python(usual)
        )
        shown = ua.EUInformation(DisplayName=ua.LocalizedText(unit))
        await node.add_property_with_id(
            ua.NodeId(f"{tag}.unit", namespace),
            ua.QualifiedName("EngineeringUnits"),
            ua.Variant.from_python(shown),
        )
        await node.set_attr_bit(ua.AttributeIds.AccessLevel, ua.AccessLevel.HistoryRead)
        await history.new_historized_node(node.nodeid, None)
        for hours in range(PAST // timedelta(hours=1), -1, -1):
            await history.save_node_value(
                node.nodeid, reading(tag, hour - timedelta(hours=hours), is_live=False)
            )
    async with server:
        print(f"The simulated historian is at opc.tcp://127.0.0.1:{server.bserver.port}", flush=True)
        while True:
            for tag, node in nodes.items():
                await node.write_data_value(latest := reading(tag, datetime.now(UTC), is_live=True))
                await history.save_node_value(node.nodeid, latest)
            await asyncio.sleep(STEP.total_seconds())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=48400, help="0 takes any free port")
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    with suppress(KeyboardInterrupt):
        asyncio.run(serve(parser.parse_args().port))
