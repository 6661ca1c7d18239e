"""OPC UA history, against asyncua's own server on loopback."""

import asyncio
import socket
import threading
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.history import HistoryDict
from certificates import issue
from cryptography.hazmat.primitives.serialization import Encoding
from live_data import (
    HISTORY,
    NIGHT,
    PASSWORD,
    assert_fails_safely,
    assert_keeps_no_password,
    assert_same_as_file,
    plant,
)
from sites import item, said

import bnrisk
from bnrisk.connectors.interface import SourceError
from bnrisk.connectors.opcua_security import Credentials
from bnrisk.connectors.settings import OpcUaSettings

# The server takes seconds to start, so one process runs them all.
pytestmark = pytest.mark.xdist_group("opcua")
NOON = datetime(2023, 10, 29, 12, tzinfo=UTC)
CODES = ua.StatusCodes


def reading(time, value, status=CODES.Good, kind=None):
    variant = ua.Variant.from_python(value) if kind is None else ua.Variant(value, kind)
    return ua.DataValue(variant, ua.StatusCode(status), SourceTimestamp=time)


class Users:
    """Lets in only `allowed`: a user and password, a certificate, or with None anyone."""

    allowed = None

    def get_user(self, iserver, username=None, password=None, certificate=None):
        return (
            User(UserRole.User) if self.allowed in (None, (username, password), certificate or "") else None
        )


async def started(certificates):
    users, storage = Users(), HistoryDict(max_history_data_response_size=250)
    server = Server(user_manager=users)
    server.iserver.history_manager.set_storage(storage)
    await server.init()
    await server.set_application_uri("urn:test:server")
    server.set_endpoint("opc.tcp://127.0.0.1:0")
    server.set_security_policy(
        [ua.SecurityPolicyType.NoSecurity, ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt]
    )
    await server.load_certificate(certificates / "server.pem")
    await server.load_private_key(certificates / "server.key", format="pem")
    await server.register_namespace("urn:test:unit")
    nodes = {}
    for tag in ("TI-1", "TI-2", "odd", "sloped"):
        nodes[tag] = await server.nodes.objects.add_variable_with_id(
            ua.NodeId(tag, 2), ua.QualifiedName(tag, 2), ua.Variant.from_python(0.0)
        )
        await nodes[tag].set_attr_bit(ua.AttributeIds.AccessLevel, ua.AccessLevel.HistoryRead)
        await storage.new_historized_node(nodes[tag].nodeid, None)
    fahrenheit = ua.EUInformation(UnitId=4604232, DisplayName=ua.LocalizedText("Grad Fahrenheit"))
    await nodes["TI-2"].add_property_with_id(
        ua.NodeId("unit", 2), ua.QualifiedName("EngineeringUnits"), ua.Variant.from_python(fahrenheit)
    )
    settings = await nodes["sloped"].add_object_with_id(
        ua.NodeId("settings", 2), ua.QualifiedName("HA Configuration")
    )
    await settings.add_property_with_id(
        ua.NodeId("stepped", 2), ua.QualifiedName("Stepped"), ua.Variant.from_python(False)
    )
    bad = [CODES.BadSensorFailure, CODES.UncertainLastUsableValue, CODES.BadOutOfService]
    for row in HISTORY:
        stored = reading(row.time, row.value, CODES.Good if row.is_good else bad.pop())
        await storage.save_node_value(nodes[row.tag].nodeid, stored)
    for hour, value in enumerate([300.0, 340.0, 340.0]):
        await storage.save_node_value(nodes["sloped"].nodeid, reading(NOON + timedelta(hours=hour), value))
    await server.start()
    source = {
        "source": "opcua",
        "url": f"opc.tcp://127.0.0.1:{server.bserver.port}",
        "nodes": {"TI-1": "ns=2;s=TI-1", "ti-2": "nsu=urn:test:unit;s=TI-2"},
    }
    return SimpleNamespace(server=server, users=users, storage=storage, source=source)


@pytest.fixture(scope="module")
def historian(certificates):
    loop = asyncio.new_event_loop()
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()
    running = asyncio.run_coroutine_threadsafe(started(certificates), loop).result()
    yield running
    asyncio.run_coroutine_threadsafe(running.server.stop(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()


@pytest.fixture
def spoil(historian, monkeypatch):
    """Takes a function that changes each result of a history read, and is also given the request."""
    manager = historian.server.iserver.history_manager
    sound = manager.read_history

    def set_to(change):
        async def spoilt(request):
            results = await sound(request)
            change(results[0], request.HistoryReadDetails)
            return results

        monkeypatch.setattr(manager, "read_history", spoilt)

    return set_to


def no_continuation(result, details):
    result.ContinuationPoint = None


def marks_missing_bounds(result, details):
    result.HistoryData.DataValues.insert(0, reading(details.StartTime, None, CODES.BadBoundNotFound))


def refuses_bounds(result, details):
    result.StatusCode = ua.StatusCode(CODES.BadBoundNotSupported if details.ReturnBounds else CODES.Good)


def test_the_same_as_a_file_through_continuation_points(site, historian, spoil):
    continuations = []
    spoil(lambda result, details: continuations.append(result.ContinuationPoint))
    assert_same_as_file(plant(site, historian.source))
    assert any(continuations)


@pytest.mark.parametrize("habit", [no_continuation, marks_missing_bounds, refuses_bounds])
def test_other_servers_habits(site, historian, spoil, habit):
    spoil(habit)
    result = plant(site, historian.source).result("2023Q4")
    assert (result.coverage, result.consumed_days) == pytest.approx((2197 / 2209, 92 * 2205 / 2197))
    assert "3 bad readings" in said(result, "bad_readings") and "BadSensorFailure" in said(
        result, "bad_readings"
    )


def window_on(site, historian, node):
    plant(site, historian.source | {"nodes": {"TI-1": f"ns=2;s={node}"}})
    return bnrisk.iow(site.path, start=NOON, end=NOON + timedelta(hours=2)).windows[0]


@pytest.mark.parametrize(
    ("before", "status", "last_value"),
    [
        ((330.0,), "passed", 330),
        ((300.3, CODES.GoodLocalOverride, ua.VariantType.Float), "ok", 300.3),
        # At the top of its range, the sensor cannot show that the limit of 320 was kept.
        ((300.0, CODES.Good | 0x0600), "unknown", 300),
        ((300.0, CODES.UncertainSensorNotAccurate), "unknown", None),
        ((float("nan"),), "unknown", None),
        (("Shutdown",), "unknown", None),
    ],
)
def test_the_value_before_the_start_and_its_status(site, historian, monkeypatch, before, status, last_value):
    earlier = [reading(NOON - timedelta(hours=2), 250.0), reading(NOON - timedelta(hours=1), *before)]
    monkeypatch.setitem(historian.storage._datachanges, ua.NodeId("odd", 2), earlier)
    window = window_on(site, historian, "odd")
    assert (window.status, window.last_value) == (status, last_value)


def test_a_node_that_is_not_stepped_moves_in_lines(site, historian):
    # From 300 to 340 in an hour, it crosses 320 at the half.
    assert window_on(site, historian, "sloped").hours_outside == pytest.approx(1.5, abs=0.02)


def test_unknown_tags_are_named(site, historian):
    source = historian.source | {"nodes": {"TI-1": "ns=2;s=TI-1", "TI-2": "ns=2;s=TI-22"}}
    result = plant(site, source, item("E-9", tags={"temperature": "TI-9"})).update("2023Q4")
    assert "'TI-2' is unknown: the server says BadNodeIdUnknown" in said(result, "tag_missing")
    assert "'TI-9' is unknown: it is not listed under `nodes`" in said(result, "tag_missing")
    assert [each.assessed for each in result.periods[0].items] == [True, False, False]


def never_finishes(result, details):
    result.ContinuationPoint = ua.ua_binary.Primitives.DateTime.pack(details.EndTime)


def loses_its_place(result, details):
    if not result.ContinuationPoint:
        result.StatusCode = ua.StatusCode(CODES.BadContinuationPointInvalid)


@pytest.mark.parametrize(
    ("fault", "words"), [(never_finishes, "cut short"), (loses_its_place, "tried 2 times")]
)
def test_a_history_that_is_cut_short_is_refused(site, run, historian, spoil, waits, fault, words):
    spoil(fault)
    assert_fails_safely(plant(site, historian.source | {"retries": 1}), run, words)


def test_a_server_that_is_down_or_silent(site, run, historian, waits, unused_port, monkeypatch):
    plant(site, historian.source | {"url": f"opc.tcp://127.0.0.1:{unused_port}"})
    assert_fails_safely(site, run, "tried 3 times")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"opc.tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert_fails_safely(
            plant(site, historian.source | {"url": url, "timeout": 0.05}), run, "0.05 s (tried 3"
        )


@pytest.fixture
def secure(historian, certificates):
    files = {"certificate": "client.pem", "private_key": "client.key", "ca_file": "authority.pem"}
    return historian.source | {key: str(certificates / name) for key, name in files.items()}


def test_a_user_on_a_secure_channel(site, run, historian, secure, certificates, monkeypatch):
    monkeypatch.setattr(historian.users, "allowed", ("reader", PASSWORD))
    source = secure | {"user": "reader", "password_env": "UA_PASSWORD"}
    monkeypatch.setenv("UA_PASSWORD", "s3cret but wrong")
    assert_fails_safely(plant(site, source), run, "BadUserAccessDenied")
    monkeypatch.setenv("UA_PASSWORD", PASSWORD)
    for changes, words in [
        ({"ca_file": str(certificates / "stranger.pem")}, "not issued by an authority"),
        ({"server_certificate": str(certificates / "client.pem")}, "not the one in `server_certificate`"),
        ({"ca_file": None}, "to verify the server by"),
        ({"mode": "Sign"}, "does not offer Basic256Sha256 with Sign"),
    ]:
        assert_fails_safely(plant(site, source | changes), run, words)
    assert_keeps_no_password(plant(site, source), run)


def test_a_users_certificate_and_a_pinned_server(site, historian, secure, certificates, monkeypatch):
    user, _ = issue(site.folder, "user")
    monkeypatch.setattr(historian.users, "allowed", user.public_bytes(Encoding.DER))
    pinned = secure | {"ca_file": None, "server_certificate": str(certificates / "server.pem")}
    with pytest.raises(bnrisk.InputError, match="BadUserAccessDenied"):
        bnrisk.iow(plant(site, pinned).path, **NIGHT)
    plant(site, pinned | {"user_certificate": "user.pem", "user_private_key": "user.key"})
    assert bnrisk.iow(site.path, **NIGHT).windows[0].hours_outside == 1


@pytest.mark.parametrize(
    ("host", "days", "words"), [("ua.invalid", 1, "not for ua.invalid"), ("127.0.0.1", -1, "expired")]
)
def test_an_authoritys_word_is_not_enough(tmp_path, host, days, words):
    server, _ = issue(tmp_path, "server", issue(tmp_path, "authority"), days)
    files = {"certificate": "c", "private_key": "k", "ca_file": "authority.pem"}
    settings = OpcUaSettings(source="opcua", url=f"opc.tcp://{host}", nodes={"a": "i=1"}, **files)
    with pytest.raises(SourceError, match=words):
        Credentials(settings, tmp_path)._verified(server)
