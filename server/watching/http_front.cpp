#include "server/watching/http_front.h"

#include <httplib.h>
#include <semaphore>

#include "os/own_user.h"
#include "server/calls/local_user.h"
#include "server/calls/pem.h"
#include "server/watching/pages.h"

namespace glrelay::server {
namespace {

constexpr const char* kText = "text/plain; charset=utf-8";

// For each connection, since the certificates may have been read again.
int choose_certificates(SSL* tls, void* current) {
  const std::shared_ptr<const Access> access = static_cast<const CurrentAccess*>(current)->get();
  const std::vector<Certificate> chain = parse_certificates(access->certificate);
  bool is_set = !chain.empty() &&
                SSL_use_cert_and_key(tls, chain[0].get(), parse_key(access->key).get(), nullptr, 1) == 1;
  for (size_t i = 1; i < chain.size(); ++i) is_set = is_set && SSL_add1_chain_cert(tls, chain[i].get()) == 1;
  const Store trusted = store_of(access->client_authorities);
  return is_set && SSL_set1_verify_cert_store(tls, trusted.get()) == 1 ? 1 : 0;
}

// Later versions of the library pass this as a pointer with no type.
[[maybe_unused]] SSL_CTX* context_in(SSL_CTX& context) { return &context; }
[[maybe_unused]] SSL_CTX* context_in(void* context) { return static_cast<SSL_CTX*>(context); }

std::unique_ptr<httplib::Server> make_server(const CurrentAccess& access) {
  if (access.get()->certificate.empty()) return std::make_unique<httplib::Server>();
  return std::make_unique<httplib::SSLServer>([&](auto&& context) {
    SSL_CTX* tls = context_in(context);
    SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION);
    // A certificate is asked for but not required, since a balancer's health check has none.
    if (!access.get()->client_authorities.empty()) SSL_CTX_set_verify(tls, SSL_VERIFY_PEER, nullptr);
    SSL_CTX_set_session_cache_mode(tls, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(tls, 0);
    SSL_CTX_set_cert_cb(tls, choose_certificates, const_cast<CurrentAccess*>(&access));
    return true;
  });
}

// While it is full, no further connection is accepted.
class BoundedQueue final : public httplib::TaskQueue {
 public:
  // The result's type depends on the library's version.
  auto enqueue(std::function<void()> task) -> decltype(std::declval<TaskQueue&>().enqueue(task)) override {
    room_.acquire();
    return threads_.enqueue([this, task = std::move(task)] { task(), room_.release(); });
  }
  void shutdown() override { threads_.shutdown(); }

 private:
  std::counting_semaphore<> room_{32};
  httplib::ThreadPool threads_{8};
};

// A web page can point a name of its own at 127.0.0.1, and then read what is served there.
bool names_loopback(const std::string& host) {
  try {
    return proto::Address::parse(host.ends_with(']') || host.find(':') == std::string::npos ? host + ":80"
                                                                                            : host)
        .is_local();
  } catch (const std::invalid_argument&) {
    return false;
  }
}

Caller caller_of(const httplib::Request& request) {
  Caller caller{token_in(request.get_header_value("Authorization")), "",
                os::is_own_user(user_at({request.remote_addr, request.remote_port},
                                        {request.local_addr, request.local_port}))};
  STACK_OF(X509)* chain =
      request.ssl != nullptr ? SSL_get0_verified_chain(static_cast<const SSL*>(request.ssl)) : nullptr;
  for (int i = 0; i < sk_X509_num(chain); ++i) caller.chain += pem_of(sk_X509_value(chain, i));
  return caller;
}

void say(httplib::Response& response, int status, const std::string& line) {
  response.status = status;
  response.set_content(line + "\n", kText);
}

}  // namespace

class HttpFront::Server {
 public:
  Server(proto::Address where, const CurrentAccess& access, Look look)
      : address(std::move(where)), access(access), look_(std::move(look)), http_(make_server(access)) {
    http_->new_task_queue = [] { return new BoundedQueue; };
    http_->set_default_headers(
        {{"Cache-Control", "no-store"},
         {"X-Content-Type-Options", "nosniff"},
         {"Content-Security-Policy",
          "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"}});
    // A connection holds a thread for as long as it is open.
    http_->set_keep_alive_max_count(1).set_keep_alive_timeout(2).set_read_timeout(2).set_write_timeout(5);
    http_->set_socket_options([](int socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    // Every request is answered here, so no body is ever read.
    http_->set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      respond(request, response);
      return httplib::Server::HandlerResponse::Handled;
    });
    const std::string host =
        address.host.starts_with('[') ? address.host.substr(1, address.host.size() - 2) : address.host;
    const int port = address.port == 0                         ? http_->bind_to_any_port(host)
                     : http_->bind_to_port(host, address.port) ? address.port
                                                               : -1;
    if (port < 0)
      throw std::runtime_error("cannot serve HTTP on " + address.text() +
                               "; is it in use, or not this machine's?");
    address.port = port;
    thread_ = std::thread([this] { http_->listen_after_bind(); });
    // Until then, stop() would do nothing.
    while (!http_->is_running()) std::this_thread::yield();
  }

  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  ~Server() {
    http_->stop();
    thread_.join();
  }

  proto::Address address;
  const CurrentAccess& access;

 private:
  // Answers the request if it may see nothing.
  std::optional<Sight> sight_of(const httplib::Request& request, httplib::Response& response) const {
    const std::shared_ptr<const Access> now = access.get();
    const Caller caller = caller_of(request);
    std::optional<Sight> sight = now->sight(caller);
    if (!now->client_authorities.empty() && now->why_barred(caller) != nullptr) {
      say(response, 403, "This needs a client certificate.");
    } else if (!sight && !now->checks_watchers()) {
      say(response, 403, std::string("The server refuses: ") + kOtherUserRefusal + ".");
    } else if (!sight) {
      response.set_header("WWW-Authenticate", R"(Basic realm="glrelay: the token is the password")");
      say(response, 401, "This needs a token: as a bearer token, or as the password of any user.");
    } else if (!now->checks_watchers() && now->certificate.empty() && address.is_local() &&
               !names_loopback(request.get_header_value("Host"))) {
      say(response, 403, "Without a token, this is served only under a loopback address.");
    } else {
      return sight;
    }
    return std::nullopt;
  }

  void respond(const httplib::Request& request, httplib::Response& response) const {
    const bool is_probe = request.path == "/healthz" || request.path == "/livez";
    if (request.method != "GET" && request.method != "HEAD") return say(response, 405, "Only GET is served.");
    if (!is_probe && request.path != "/" && request.path != "/metrics")
      return say(response, 404, "There are /, /metrics, /healthz and /livez.");
    const std::optional<Sight> sight = is_probe ? Sight() : sight_of(request, response);
    if (!sight) return;
    const std::optional<ServerView> view = look_(*sight);
    if (!view) return say(response, 500, "stuck");
    response.status = 200;
    if (request.path == "/") return response.set_content(status_page(*view), "text/html; charset=utf-8");
    if (!is_probe) return response.set_content(metrics_page(*view), "text/plain; version=0.0.4");
    if (request.path == "/livez") return say(response, 200, "alive");
    if (view->report.draining()) return say(response, 503, "draining");
    view->clients.size() >= view->report.max_clients() ? say(response, 503, "full")
                                                       : say(response, 200, "serving");
  }

  Look look_;
  std::unique_ptr<httplib::Server> http_;
  std::thread thread_;
};

HttpFront::HttpFront(const proto::Address& address, const CurrentAccess& access, Look look)
    : server_(std::make_unique<Server>(address, access, std::move(look))) {}

HttpFront::~HttpFront() = default;

std::string HttpFront::url() const {
  return (server_->access.get()->certificate.empty() ? "http://" : "https://") + server_->address.text() + "/";
}

}  // namespace glrelay::server
