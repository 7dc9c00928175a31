"""Records the calls that are made under a role, since LocalStack enforces no policy. Runs inside the server.

GET /_graphstep/calls gives each role's distinct calls, how often it made each operation, and its policies as deployed.
"""

import json
from collections import Counter, defaultdict

from localstack.aws import handlers
from localstack.aws.api import RequestContext
from localstack.aws.chain import HandlerChain
from localstack.aws.connect import connect_to
from localstack.http import Request, Response
from localstack.services.edge import ROUTER
from localstack.utils.aws.request_context import extract_access_key_id_from_auth_header

# The parameters that name a call's resource or decide its action, and the text of an announcement.
KEPT = {
    "Bucket",
    "Key",
    "VersionId",
    "Delete",
    "CopySource",
    "FunctionName",
    "stateMachineArn",
    "executionArn",
    "TopicArn",
    "Message",
}

role_of_key: dict[str, str] = {}
calls_of_role: dict[str, set[str]] = defaultdict(set)
# Lists, since appending is safe across the server's threads and adding to a count is not.
operations_of_role: dict[str, list[str]] = defaultdict(list)


def record(_: HandlerChain, context: RequestContext, response: Response) -> None:
    if not context.operation or context.service_request is None:
        return
    if context.operation.name == "AssumeRole" and context.service_response:
        role_of_key[context.service_response["Credentials"]["AccessKeyId"]] = context.service_request["RoleArn"]
    elif role := role_of_key.get(extract_access_key_id_from_auth_header(context.request.headers)):
        call = {
            "service": context.service.service_name,
            "operation": context.operation.name,
            "parameters": {name: value for name, value in context.service_request.items() if name in KEPT},
            "isInternal": context.is_internal_call,
            "status": response.status_code,
        }
        calls_of_role[role].add(json.dumps(call, default=str))
        operations_of_role[role].append(context.operation.name)


def policies_of(role: str) -> list[dict]:
    iam, name = connect_to().iam, role.rpartition("/")[2]
    try:
        inline = iam.list_role_policies(RoleName=name)["PolicyNames"]
    except iam.exceptions.NoSuchEntityException:
        return []
    return [iam.get_role_policy(RoleName=name, PolicyName=policy)["PolicyDocument"] for policy in inline]


def report(_: Request) -> Response:
    roles = {
        role: {
            "calls": [json.loads(call) for call in calls.copy()],
            "counts": Counter(operations_of_role[role].copy()),
            "policies": policies_of(role),
        }
        for role, calls in calls_of_role.copy().items()
    }
    return Response.for_json(roles)


handlers.run_custom_response_handlers.append(record)
ROUTER.add("/_graphstep/calls", report)
