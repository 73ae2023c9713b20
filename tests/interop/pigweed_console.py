"""Drives a console with Pigweed's own client, and prints what it saw as JSON. Arguments: port, database."""

import json
import logging
import queue
import socket
import sys

from pw_log.log_decoder import timestamp_parser_ms_since_boot
from pw_log.proto import log_pb2
from pw_rpc import echo_pb2
from pw_rpc.callback_client.errors import RpcError
from pw_stream.stream_readers import SocketReader
from pw_system.device_tracing import DeviceWithTracing
from pw_tokenizer import Detokenizer
from pw_trace import trace
from pw_trace_protos import trace_rpc_pb2, trace_service_pb2
from pw_trace_tokenized import get_trace, trace_tokenized
import pw_transfer

TIMEOUT = 60
logs = queue.Queue()


class Collector(logging.Handler):
    def emit(self, record):
        fields = getattr(record, "extra_metadata_fields", None)
        if fields:
            logs.put([record.levelname, fields["module"], fields["msg"], fields["file"], fields["timestamp"]])


def logs_until(message):
    seen = [logs.get(timeout=TIMEOUT)]
    while seen[-1][2] != message:
        seen.append(logs.get(timeout=TIMEOUT))
    return seen


def status_of(call):
    try:
        return call().status.name
    except (RpcError, pw_transfer.Error) as error:
        return error.status.name


logger = logging.getLogger("device")
logger.addHandler(Collector())
detokenizer = Detokenizer(sys.argv[2])
link = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
device = DeviceWithTracing(
    channel_id=1,
    reader=SocketReader(link, 4096),
    write=link.sendall,
    proto_library=[log_pb2, trace_rpc_pb2, trace_service_pb2, echo_pb2],
    detokenizer=detokenizer,
    timestamp_decoder=timestamp_parser_ms_since_boot,
    rpc_timeout_s=TIMEOUT,
    logger=logger,
)


def decode(file):
    events = trace_tokenized.get_trace_events([detokenizer.database], file, device.ticks_per_second, 0)
    return [json.loads(line) for line in trace.generate_trace_json(events)]


with device:
    rpcs = device.rpcs.pw
    seen = {"boot": logs_until("Ready"), "ticksPerSecond": device.ticks_per_second}

    # The app logs and traces each time that it is asked for an echo.
    device.stop_tracing("boot.json")
    device.start_tracing()
    seen["echo"] = device.echo("first")
    seen["live"] = logs_until("Done with first")
    seen["streamed"] = decode(get_trace.get_trace_data_from_device(device.client))

    rule = log_pb2.FilterRule
    filter_id = rpcs.log.Filters.ListFilterIds().unwrap_or_raise().filter_id[0]
    wanted = log_pb2.Filter(
        rule=[rule(level_greater_than_or_equal=rule.WARN_LEVEL, action=rule.KEEP), rule(action=rule.DROP)]
    )
    rpcs.log.Filters.SetFilter(filter_id=filter_id, filter=wanted).unwrap_or_raise()
    seen["isFilterKept"] = rpcs.log.Filters.GetFilter(filter_id=filter_id).unwrap_or_raise() == wanted
    device.echo("second")
    seen["filtered"] = logs_until("Done with second")

    legacy = pw_transfer.ProtocolVersion.LEGACY
    seen["legacy"] = decode(device.transfer_manager.read(1, protocol_version=legacy))
    seen["second"] = [decode(device.transfer_manager.read(7)) for _ in range(2)]
    seen["locked"] = status_of(lambda: device.transfer_manager.read(8))
    seen["unknownResource"] = status_of(lambda: device.transfer_manager.read(99))
    seen["unknownMethod"] = status_of(rpcs.transfer.Transfer.GetResourceStatus)

print(json.dumps(seen))
