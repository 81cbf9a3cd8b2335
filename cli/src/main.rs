//! The `webmcp-gate` command.

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]

mod api_key;
mod cases;
mod control;
mod directory;
mod doctor;
mod events;
mod http;
mod init;
mod input;
mod keys;
mod loopback;
mod mcp;
mod output;
mod policy;
mod proxy;
mod report;
mod send;
mod shell;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::output::{Output, Verdict};

/// Sign, send and check Web Bot Auth requests, and test a gate's policy.
#[derive(Parser)]
#[command(
    name = "webmcp-gate",
    version,
    after_help = "Examples:
  webmcp-gate init shop-gate --origin https://origin.shop.example/mcp
  webmcp-gate keygen agent.key
  webmcp-gate call https://shop.example/mcp search '{\"query\":\"tea\"}' --key agent.key
  webmcp-gate policy check policies/gate.jsonc

Exit status: 0 passed, 1 refused or unreachable, 2 bad usage."
)]
struct Cli {
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a project that deploys a gate before your MCP server or site
    #[command(
        after_help = "Example:\n  webmcp-gate init shop-gate --origin https://origin.shop.example/mcp"
    )]
    Init(init::Init),
    /// Check a running gate from outside, without calling a tool
    #[command(
        after_help = "Examples:\n  webmcp-gate doctor https://shop.example/mcp --key agent.key --origin https://origin.shop.example\n  webmcp-gate doctor https://shop.example/mcp -H \"X-API-Key: $KEY\""
    )]
    Doctor(doctor::Doctor),
    /// Make a new key, and say where it goes
    #[command(
        after_help = "Examples:\n  webmcp-gate keygen partner.key --agent-id partner\n  webmcp-gate keygen on-call.key --for operator\n  webmcp-gate keygen gate.key"
    )]
    Keygen(keys::Keygen),
    /// Print the public key set for a key, or check a published one
    #[command(
        after_help = "Examples:\n  webmcp-gate directory agent.key\n  webmcp-gate directory check https://bot.example.com"
    )]
    Directory(directory::Directory),
    /// Print signed headers for curl
    #[command(
        after_help = "Example:\n  webmcp-gate sign https://shop.example/mcp -d @call.json --key agent.key > headers.txt\n  curl https://shop.example/mcp -H @headers.txt -d @call.json"
    )]
    Sign(send::RequestArgs),
    /// Sign a request and send it
    #[command(
        after_help = "Example:\n  webmcp-gate send https://shop.example/api/checkout -d '{\"total\":20}' --key agent.key"
    )]
    Send(send::Send),
    /// Make one signed MCP tool call, handshake included
    #[command(
        after_help = "Example:\n  webmcp-gate call https://shop.example/mcp search '{\"query\":\"tea\"}' --key agent.key"
    )]
    Call(mcp::Call),
    /// List the MCP tools that a key may call
    #[command(
        after_help = "Example:\n  webmcp-gate tools https://shop.example/mcp --key agent.key"
    )]
    Tools(mcp::Server),
    /// Run a loopback proxy that signs all that passes, for any MCP client
    #[command(
        after_help = "Example:\n  webmcp-gate proxy https://shop.example/mcp --key agent.key --port 8788"
    )]
    Proxy(proxy::Proxy),
    /// Check a captured request offline
    #[command(
        after_help = "Example:\n  webmcp-gate verify request.txt --jwks keys.json --at 1735689600"
    )]
    Verify(verify::Verify),
    /// Check or test a policy file
    #[command(
        subcommand,
        after_help = "Examples:\n  webmcp-gate policy check policies/gate.jsonc\n  webmcp-gate policy test policies/gate.jsonc"
    )]
    Policy(policy::Command),
    /// Show whether a gate is open, its blocks and its traffic
    #[command(
        after_help = "Example:\n  webmcp-gate status https://shop.example --key operator.key --last 24h"
    )]
    Status(control::Status),
    /// Stop every agent, one agent or one tool, within 10 seconds
    #[command(
        after_help = "Example:\n  webmcp-gate block https://shop.example --key operator.key --tool checkout --for 1h"
    )]
    Block(control::Block),
    /// Undo a block
    #[command(
        after_help = "Example:\n  webmcp-gate unblock https://shop.example --key operator.key --tool checkout"
    )]
    Unblock(control::Unblock),
    /// Serve a page on loopback that shows a gate's traffic and sets its blocks
    #[command(
        after_help = "Example:\n  webmcp-gate console https://shop.example --key operator.key"
    )]
    Console(control::Console),
    /// Sum up audit lines
    #[command(
        after_help = "Example:\n  wrangler tail --format json > audit.log\n  webmcp-gate report audit.log"
    )]
    Report(report::Report),
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| input::exit_for_usage(error));
    let out = Output { json: cli.json };
    let result = match cli.command {
        Command::Init(command) => command.run(out).await,
        Command::Doctor(command) => command.run(out).await,
        Command::Keygen(command) => command.run(out),
        Command::Directory(command) => command.run(out).await,
        Command::Sign(request) => request.print_headers(out),
        Command::Send(command) => command.run(out).await,
        Command::Call(command) => command.run(out).await,
        Command::Tools(server) => server.list_tools(out).await,
        Command::Proxy(command) => command.run(out).await,
        Command::Verify(command) => command.run(out).await,
        Command::Policy(command) => command.run(out).await,
        Command::Status(command) => command.run(out).await,
        Command::Block(command) => command.run(out).await,
        Command::Unblock(command) => command.run(out).await,
        Command::Console(command) => command.run(out).await,
        Command::Report(command) => command.run(out),
    };
    match result {
        Ok(Verdict::Passed) => ExitCode::SUCCESS,
        Ok(Verdict::Refused) => ExitCode::from(1),
        Err(error) => {
            out.error(&format!("{error:#}"));
            ExitCode::from(if error.is::<http::Failed>() { 1 } else { 2 })
        }
    }
}
